common_sources += files(
  'bias.c',
  'channel.c',
  'demapper.c',
  'estimator.c',
  'link.c',
  'models/awgn.c',
  'models/bec.c',
  'models/ideal.c',
  'models/qsf.c',
  'models/table.c',
  'modulator.c',
  'rls.c',
)
