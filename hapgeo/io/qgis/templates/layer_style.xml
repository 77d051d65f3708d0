{# A layer's style. The same elements stand in its default style and in the project. #}
{% macro attributes(layer) -%}
labelsEnabled="1" hasScaleBasedVisibilityFlag="{{ (layer.hidden_beyond > 0) | int }}" minScale="{{ layer.hidden_beyond }}" maxScale="0"
{%- endmacro %}

{% macro elements(layer) %}
{% if layer.geometry %}{% include "styles/" ~ layer.name ~ ".xml" %}{% endif %}
<aliases>
  {% for field, alias in layer.aliases.items() %}
  <alias field="{{ field }}" name="{{ alias }}"/>
  {% endfor %}
</aliases>
{% endmacro %}
