tool_sources += files('mean_field.c', 'model.c')
tool_commands += 'model'
