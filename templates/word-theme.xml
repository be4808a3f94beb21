<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# The colours and fonts that Word offers to someone who edits the file. The format asks for three of each style. #}
{% set fill = '<a:solidFill><a:schemeClr val="phClr"/></a:solidFill>'|safe %}
<a:theme xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" name="steelclause"><a:themeElements>
<a:clrScheme name="steelclause">
{% for name, colour in {
  "dk1": "1A1A1A", "lt1": "FFFFFF", "dk2": "555555", "lt2": "EEEEEE", "accent1": "17508F", "accent2": "8C1D18",
  "accent3": "555555", "accent4": "777777", "accent5": "999999", "accent6": "CCCCCC", "hlink": "17508F", "folHlink": "555555",
}.items() %}
<a:{{ name }}><a:srgbClr val="{{ colour }}"/></a:{{ name }}>
{% endfor %}
</a:clrScheme>
<a:fontScheme name="steelclause">
{% for use in ("majorFont", "minorFont") %}
<a:{{ use }}><a:latin typeface="Arial"/><a:ea typeface="MS Gothic"/><a:cs typeface="Arial"/></a:{{ use }}>
{% endfor %}
</a:fontScheme>
<a:fmtScheme name="steelclause">
<a:fillStyleLst>{{ fill * 3 }}</a:fillStyleLst>
<a:lnStyleLst>{% for _ in range(3) %}<a:ln w="9525">{{ fill }}</a:ln>{% endfor %}</a:lnStyleLst>
<a:effectStyleLst>{% for _ in range(3) %}<a:effectStyle><a:effectLst/></a:effectStyle>{% endfor %}</a:effectStyleLst>
<a:bgFillStyleLst>{{ fill * 3 }}</a:bgFillStyleLst>
</a:fmtScheme>
</a:themeElements></a:theme>
