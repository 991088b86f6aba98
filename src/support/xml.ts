export { MAX_XML_DEPTH, parseXml, type XmlElement } from './xml/read.ts';
export { escapeXml, escapeXmlAttribute, writeXml, XML_DECLARATION, type XmlContent } from './xml/write.ts';
