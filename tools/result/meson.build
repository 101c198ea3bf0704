tool_sources += files('details.c', 'figure.c', 'json.c', 'result.c', 'steady.c', 'summary.c', 'warnings.c')
tool_dependencies += dependency('json-c')
