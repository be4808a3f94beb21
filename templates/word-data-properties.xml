<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<ds:datastoreItem xmlns:ds="http://schemas.openxmlformats.org/officeDocument/2006/customXml" ds:itemID="{7B1E5C42-93AD-4F60-8C27-5D0E6A41B9F3}"><ds:schemaRefs/></ds:datastoreItem>
