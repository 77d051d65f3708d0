{% import "parts.xml" as draw with context %}
{% call(rule) draw.renderer("marker", [("Gateway", "")]) %}
  {{ draw.marker("square", 3.6, INK, WHITE, 0.4, least=0.7) }}
  {{ draw.marker("circle", 1.5, WHITE, WHITE, 0.1, least=0.7) }}
{% endcall %}
{% call draw.labelling() %}
  {{ draw.label("coalesce(name, 'Gateway ' || gateway_id)", 9.5, INK, priority=10, gap=2.9, bold=true) }}
{% endcall %}
<previewExpression>coalesce(name, gateway_id)</previewExpression>
