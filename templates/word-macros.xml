{# What the parts of a Word file share. #}
{% macro namespaces() -%}
xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"
{%- endmacro %}

{% macro paragraph(style, content, properties="") -%}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{{ properties|safe }}</w:pPr>{{ content }}</w:p>
{%- endmacro %}

{% macro tab() %}<w:r><w:tab/></w:r>{% endmacro %}

{% macro field(code, shown="1") -%}
<w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText xml:space="preserve"> {{ code }} </w:instrText></w:r><w:r><w:fldChar w:fldCharType="separate"/></w:r><w:r><w:t>{{ shown }}</w:t></w:r><w:r><w:fldChar w:fldCharType="end"/></w:r>
{%- endmacro %}

{% macro table_start(style, widths, alignment="") -%}
<w:tbl><w:tblPr><w:tblStyle w:val="{{ style }}"/><w:tblW w:w="{{ widths|sum }}" w:type="dxa"/>{{ alignment|safe }}<w:tblLayout w:type="fixed"/></w:tblPr>
<w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
{%- endmacro %}

{% macro cell(width, content, properties="") -%}
<w:tc><w:tcPr><w:tcW w:w="{{ width }}" w:type="dxa"/>{{ properties|safe }}</w:tcPr>{{ content }}</w:tc>
{%- endmacro %}

{% macro drawing(picture, description) -%}
<w:r><w:drawing><wp:inline><wp:extent cx="{{ picture.cx }}" cy="{{ picture.cy }}"/>
<wp:docPr id="{{ picture.serial }}" name="{{ picture.serial }}" descr="{{ description|printable }}"/>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="0" name="{{ picture.serial }}"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="{{ picture.id }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="{{ picture.cx }}" cy="{{ picture.cy }}"/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>
</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>
{%- endmacro %}
