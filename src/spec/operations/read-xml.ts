import { DataReader } from '../../core/operation/data-reader.ts';
import { providerOf, type Destination } from '../../core/operation/server-operation.ts';
import { at, childrenNamed, loadValues } from '../../core/operation/xml-load.ts';
import type { XmlElement } from '../../support/xml.ts';
import {
  checkVersion,
  type Header,
  type OperationsDocument,
  type OperationSource,
  readOperations,
} from './document.ts';

/** Reads a `<serv_op_data>`, or a `<serv_op_list>` of them. */
export function readXmlOperations(root: XmlElement, target?: Destination): OperationsDocument {
  const reader = new DataReader(providerOf(target));
  const elements = topElements(root, reader);
  const headers = elements.filter(({ name }) => name === 'header');
  const sources = elements
    .filter(({ name }) => name === 'serv_op_data')
    .map((element): OperationSource => ({
      type: element.attributes.type,
      where: at(element),
      load: (spec) => loadValues(element, spec, reader),
    }));
  return {
    header: headers.length > 0 ? readHeader(headers, reader) : undefined,
    operations: readOperations(sources, reader, target),
    problems: reader.problems,
  };
}

function topElements(root: XmlElement, reader: DataReader): XmlElement[] {
  if (root.name === 'serv_op_data') return [root];
  if (root.name === 'serv_op_list') {
    const known = checkVersion(root.attributes.version, at(root), reader);
    return known ? childrenNamed(root, ['serv_op_data', 'header'], reader) : [];
  }
  reader.report('unknown-element', `<${root.name}> is not a document of operations`, at(root), {
    hint: 'The root must be <serv_op_data>, or <serv_op_list version="1"> for several.',
  });
  return [];
}

function readHeader(headers: readonly XmlElement[], reader: DataReader): Header {
  const entries = headers.flatMap((header) => childrenNamed(header, ['property', 'text'], reader));
  const named = (kind: string): Record<string, string> =>
    Object.fromEntries(
      entries.filter(({ name }) => name === kind).map(({ attributes, text }) => [attributes.name ?? '', text]),
    );
  return { properties: named('property'), texts: named('text') };
}
