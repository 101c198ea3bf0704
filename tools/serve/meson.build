tool_sources += files('endpoint.c', 'kernel_fault.c', 'serve.c', 'sockets.c') + tcp_sources
tool_dependencies += [dependency('liburing', version: '>= 2.2'), tcp_dependencies]
tool_commands += 'serve'
