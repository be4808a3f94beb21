<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# What a machine that lacks one of the fonts chooses its stand-in by. #}
{% from "word-macros.xml" import namespaces %}
<w:fonts {{ namespaces() }}>
<w:font w:name="Arial"><w:family w:val="swiss"/></w:font>
<w:font w:name="MS Gothic"><w:altName w:val="ＭＳ ゴシック"/><w:charset w:val="80"/><w:family w:val="modern"/></w:font>
<w:font w:name="Cambria Math"><w:family w:val="roman"/></w:font>
<w:font w:name="Consolas"><w:family w:val="modern"/><w:pitch w:val="fixed"/></w:font>
</w:fonts>
