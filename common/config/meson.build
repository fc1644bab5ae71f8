common_sources += files(
  'get.c',
  'json.c',
  'keys.c',
  'number.c',
  'override.c',
  'parse.c',
  'schema.c',
  'section.c',
  'value.c',
  'yaml.c',
)
