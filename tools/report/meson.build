tool_sources += files(
  'analyses.c',
  'analysis_charts.c',
  'chart.c',
  'curves.c',
  'details.c',
  'documents.c',
  'gnuplot.c',
  'html.c',
  'page.c',
  'phases.c',
  'report.c',
  'reproduction.c',
  'results.c',
  'script.c',
  'side_by_side.c',
  'tables.c',
)
tool_commands += 'report'
