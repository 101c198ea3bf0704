core_sources += files(
  'bridge.c',
  'files/file_kinds.c',
  'files/guest_files.c',
  'files/guest_memory.c',
  'files/kernel_layout.c',
  'files/manifest.c',
  'files/page_owner.c',
  'image.c',
)
core_dependencies += dependency('libbpf')
