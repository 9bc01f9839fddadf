<?xml version="1.0" encoding="UTF-8"?>
<manifest identifier="{{ ident }}_manifest" xmlns="http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1">
<metadata><schema>IMS Content</schema><schemaversion>1.1.3</schemaversion></metadata>
<organizations/>
<resources>
  <resource identifier="{{ ident }}" type="imsqti_xmlv1p2"><file href="{{ ident }}/{{ ident }}.xml"/></resource>
  {% for variants in bank %}
  {% for problem in variants if problem.picture %}
  {% set name = ident ~ "_" ~ problem.name ~ "-" ~ loop.index %}
  <resource identifier="{{ name }}" type="webcontent" href="images/{{ name }}.png"><file href="images/{{ name }}.png"/></resource>
  {% endfor %}
  {% endfor %}
</resources>
</manifest>
