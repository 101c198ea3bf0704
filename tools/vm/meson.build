tool_sources += files('console.c', 'frames.c', 'host.c', 'initramfs.c', 'own_system.c',
  'qemu_line.c', 'request.c', 'session.c', 'vm.c')
tool_dependencies += dependency('libarchive')
tool_commands += 'vm'
