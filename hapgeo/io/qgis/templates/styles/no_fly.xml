{% import "parts.xml" as draw with context %}
{% call(rule) draw.renderer("fill", [("No HAP may stay here", "")]) %}
  {% call draw.part("LinePatternFill", {"angle": 45, "distance": 1.8, "distance_unit": "MM"}) %}
    <symbol type="line" name="@0@0" alpha="0.45">
      {{ draw.part("SimpleLine", {"line_color": ALERT, "line_width": 0.2}) }}
    </symbol>
  {% endcall %}
  {{ draw.part("SimpleFill", {"style": "no", "outline_color": ALERT, "outline_width": 0.4}) }}
{% endcall %}
{% call draw.labelling() %}
  {{ draw.label("name", 8.5, ALERT, priority=6, italic=true, area=true) }}
{% endcall %}
<previewExpression>name</previewExpression>
