<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "word-macros.xml" import namespaces %}
<w:numbering {{ namespaces() }}>
<w:abstractNum w:abstractNumId="1"><w:multiLevelType w:val="multilevel"/>
{% for pattern in ("%1", "%1.%2") %}
<w:lvl w:ilvl="{{ loop.index0 }}"><w:start w:val="1"/><w:numFmt w:val="decimal"/><w:suff w:val="space"/><w:lvlText w:val="{{ pattern }}"/><w:lvlJc w:val="left"/></w:lvl>
{% endfor %}
</w:abstractNum>
<w:abstractNum w:abstractNumId="2"><w:multiLevelType w:val="singleLevel"/>
<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="bullet"/><w:pStyle w:val="ListBullet"/><w:lvlText w:val="•"/><w:lvlJc w:val="left"/><w:pPr><w:ind w:left="280" w:hanging="280"/></w:pPr></w:lvl>
</w:abstractNum>
<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>
<w:num w:numId="2"><w:abstractNumId w:val="2"/></w:num>
</w:numbering>
