tool_sources += files('device.c', 'live.c', 'log.c', 'pages.c')
tool_dependencies += dependency('libnvme')
tool_commands += 'log'
