tool_sources += files('details.c', 'explanation.c', 'explanation_text.c', 'figure.c', 'findings.c',
  'json.c', 'result.c', 'steady.c', 'summary.c', 'warnings.c')
tool_dependencies += dependency('json-c')
