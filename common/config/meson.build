common_sources += files(
  'duration.c',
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
