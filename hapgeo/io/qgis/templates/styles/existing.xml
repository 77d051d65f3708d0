{% import "parts.xml" as draw with context %}
{% call(rule) draw.renderer("marker", [("Kept at its station", "")]) %}
  {{ draw.marker("circle", 6.2, rgba("#FFFFFF", 0.8), INK, 0.35) }}
{% endcall %}
<previewExpression>'HAP ' || hap_id</previewExpression>
