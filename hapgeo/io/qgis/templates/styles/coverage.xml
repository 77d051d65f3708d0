{% import "parts.xml" as draw with context %}
{% call(rule) draw.renderer("fill", [("Where a HAP can serve", "")]) %}
  {{ draw.tinted(0.09, 0.75, 0.2) }}
{% endcall %}
<previewExpression>'HAP ' || hap_id</previewExpression>
