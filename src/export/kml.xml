<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
{%- for mark in placemarks %}
<Placemark>
{%- if mark.name %}<name>{{ mark.name }}</name>{% else %}<visibility>0</visibility>{% endif -%}
<Style><LineStyle><color>{{ mark.color }}</color><width>3</width></LineStyle><PolyStyle><fill>0</fill></PolyStyle></Style>
<ExtendedData>
{%- for field in mark.fields %}<Data name="{{ field.name }}"><value>{{ field.value }}</value></Data>{% endfor -%}
</ExtendedData>
{% if mark.is_line -%}
<LineString><coordinates>{{ mark.points }}</coordinates></LineString>
{%- elif mark.is_area -%}
<Polygon><outerBoundaryIs><LinearRing><coordinates>{{ mark.points }}</coordinates></LinearRing></outerBoundaryIs></Polygon>
{%- else -%}
<Point><coordinates>{{ mark.points }}</coordinates></Point>
{%- endif -%}
</Placemark>
{%- endfor %}
</Document></kml>
