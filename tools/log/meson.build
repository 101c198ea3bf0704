tool_sources += files('device.c', 'live.c', 'log.c', 'page_set.c', 'pages.c')
tool_dependencies += dependency('libnvme')
tool_commands += 'log'
