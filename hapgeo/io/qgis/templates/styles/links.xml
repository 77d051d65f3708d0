{% import "parts.xml" as draw with context %}
{% set load = "max(used_ab, used_ba)" %}
{% set rules = [] %}
{% for low, high, _ in load_classes %}
  {% set count = high if low == high else low ~ "–" ~ high %}
  {% do rules.append((count ~ (" wavelength" if high == 1 else " wavelengths"),
                      load ~ " >= " ~ low ~ ("" if loop.last else " AND " ~ load ~ " <= " ~ high))) %}
{% endfor %}
{% call(rule) draw.renderer("line", rules + [("No traffic", "ELSE")]) %}
  {% if rule < rules | length %}
    {% set width = load_classes[rule].width_mm %}
    {{ draw.link(rgba("#FFFFFF", 0.6), width + 0.3) }}
    {{ draw.link(SLATE, width, level=1) }}
  {% else %}
    {{ draw.link(SLATE, 0.25, dashes="dash", level=1) }}
  {% endif %}
{% endcall %}
<previewExpression>'HAP ' || hap_a || ' – HAP ' || hap_b</previewExpression>
