// Credo's storage service, in memory.

import { JsonTransformer, RecordNotFoundError } from "@credo-ts/core";

function matches(tags, { $and = [], $or, $not, ...wanted }) {
  const holds = ([name, value]) =>
    value === undefined || (Array.isArray(value) ? value.every((v) => tags[name]?.includes(v)) : tags[name] === value);
  return (
    Object.entries(wanted).every(holds) &&
    $and.every((query) => matches(tags, query)) &&
    (!$or || $or.some((query) => matches(tags, query))) &&
    !($not && matches(tags, $not))
  );
}

export class Records {
  #rows = new Map();

  async save(_context, record) {
    const row = { type: record.type, json: JsonTransformer.toJSON(record), tags: record.getTags() };
    this.#rows.set(`${record.type}/${record.id}`, row);
  }

  update(context, record) {
    return this.save(context, record);
  }

  delete(context, record) {
    return this.deleteById(context, record, record.id);
  }

  async deleteById(_context, { type }, id) {
    this.#rows.delete(`${type}/${id}`);
  }

  async getById(_context, recordClass, id) {
    const row = this.#rows.get(`${recordClass.type}/${id}`);
    if (!row) throw new RecordNotFoundError(`no record ${id}`, { recordType: recordClass.type });
    return JsonTransformer.fromJSON(row.json, recordClass);
  }

  getAll(context, recordClass) {
    return this.findByQuery(context, recordClass, {});
  }

  async findByQuery(_context, recordClass, query) {
    return [...this.#rows.values()]
      .filter((row) => row.type === recordClass.type && matches(row.tags, query))
      .map((row) => JsonTransformer.fromJSON(row.json, recordClass));
  }
}
