tool_sources += files(
  'alignment.c',
  'analysis.c',
  'analyze.c',
  'corpus.c',
  'depth_over_time.c',
  'hit_window.c',
  'locality.c',
  'miss_ratio.c',
  'reads.c',
  'rules.c',
  'scale.c',
  'summary.c',
  'tally.c',
  'temperature.c',
  'touched.c',
  'zombies.c',
)
tool_commands += 'analyze'
