{% import "parts.xml" as draw with context %}
{% call(rule) draw.renderer("fill", [("Principal", "kind = 'principal'"), ("Supplementary", "ELSE")]) %}
  {{ draw.tinted(0.09, 0.45, 0.15) if rule == 0 else draw.tinted(0.025, 0.25, 0.1) }}
{% endcall %}
<previewExpression>'Beam ' || beam_id || ' of HAP ' || hap_id</previewExpression>
