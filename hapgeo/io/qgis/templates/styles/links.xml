{% import "parts.xml" as draw with context %}
{% set load = "max(used_ab, used_ba)" %}
{% set rules = [] %}
{% for low, high, _ in load_classes %}
  {% set count = high if low == high else low ~ "–" ~ high %}
  {% do rules.append((count ~ (" wavelength" if high == 1 else " wavelengths"),
                      load ~ " >= " ~ low ~ ("" if loop.last else " AND " ~ load ~ " <= " ~ high))) %}
{% endfor %}
{% call(rule) draw.renderer("line", rules + [("Standby", "ELSE")]) %}
  {% if rule < rules | length %}
    {% set width = load_classes[rule].width_mm %}
    {{ draw.line(rgba("#FFFFFF", 0.6), width + 0.4) }}
    {{ draw.line(SLATE, width, level=1) }}
  {% else %}
    {{ draw.line(SLATE, 0.3, dashes="dash", level=1) }}
  {% endif %}
{% endcall %}
<previewExpression>'HAP ' || hap_a || ' – HAP ' || hap_b</previewExpression>
