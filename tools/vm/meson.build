tool_sources += files('console.c', 'frames.c', 'host.c', 'initramfs.c', 'options.c',
  'own_system.c', 'qemu_line.c', 'session.c', 'vm.c')
tool_dependencies += dependency('libarchive')
tool_commands += 'vm'
