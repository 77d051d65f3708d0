{% import "layer_style.xml" as style with context %}
<qgis version="{{ QGIS_VERSION }}" styleCategories="AllStyleCategories" {{ style.attributes(layer) }}>
  {{ style.elements(layer) }}
</qgis>
