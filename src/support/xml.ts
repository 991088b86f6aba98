export { parseXml, type XmlElement } from './xml/read.ts';
export {
  escapeXml,
  escapeXmlAttribute,
  writeXml,
  XML_DECLARATION,
  xmlAttributes,
  type XmlContent,
} from './xml/write.ts';
