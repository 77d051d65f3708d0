{% import "parts.xml" as draw with context %}
{% set rules = [("Served, in its HAP's colour", "hap_id IS NOT NULL"), ("Not served", "ELSE")] %}
{% call(rule) draw.renderer("marker", rules) %}
  {% if rule == 0 %}
    {{ draw.marker("circle", site_mm, rgba(SWATCH), rgba("#FFFFFF", 0.85), 0.15, fill_by=hap_colour()) }}
  {% else %}
    {{ draw.marker("cross2", 2.2, ALERT, WHITE, 1.1, level=1, least=0.7) }}
    {{ draw.marker("cross2", 2.0, ALERT, ALERT, 0.55, level=2, least=0.7) }}
  {% endif %}
{% endcall %}
{% call draw.labelling() %}
  {{ draw.label("coalesce(name, node_id)", 7.5, GREY, priority=2, gap=1.2, scale=scales.site_names) }}
{% endcall %}
<previewExpression>coalesce(name, node_id)</previewExpression>
