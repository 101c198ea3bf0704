project('ssdlab', 'c',
  version: '0.1.0',
  license: 'GPL-2.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'optimization=2', 'debug=true'])

cc = meson.get_compiler('c')
fs = import('fs')

# No fused multiply-add: a run must give the same figures on every host.
add_project_arguments('-D_GNU_SOURCE', '-DSSDLAB_VERSION="@0@"'.format(meson.project_version()),
  '-ffp-contract=off', '-fno-semantic-interposition', '-Wshadow', '-Wstrict-prototypes',
  '-Wmissing-prototypes', language: 'c')

# The drive's inner loops run through several files, so the command and the library are optimised as
# a whole when they are linked. Other programs use the ordinary code that each object also holds,
# and so link quickly. Packing two stores into one vector makes the loads that follow them stall.
whole_program = []
quick_link = []
if cc.get_id() == 'gcc' and get_option('optimization') in ['2', '3']
  # The last of these is for clang-tidy, which reads the same command lines.
  add_project_arguments('-flto', '-ffat-lto-objects', '-fno-tree-slp-vectorize',
    '-Wno-ignored-optimization-argument', language: 'c')
  whole_program = ['-flto=auto']
  quick_link = ['-fno-lto']
endif

root = include_directories('.', 'include')
subdir('include')

# Each layer adds to these.
core_sources = []
core_dependencies = [cc.find_library('m')]
foreach layer : ['common', 'hw/nand', 'hw/soc', 'ftl', 'hostif', 'hw/qemu/bridge']
  if fs.exists(layer / 'meson.build')
    subdir(layer)
  endif
endforeach

# The command and the tests link the drive statically; QEMU loads it as libssdlab.so.
core_library = static_library('ssdlab-core', core_sources,
  include_directories: root, dependencies: core_dependencies, pic: true)
core = declare_dependency(
  link_with: core_library, include_directories: root, dependencies: core_dependencies)
drive_library = shared_library('ssdlab',
  link_whole: core_library, dependencies: core_dependencies,
  link_args: ['-Wl,-Bsymbolic', whole_program],
  install: true, install_dir: get_option('libdir') / 'ssdlab')

foreach part : ['tools', 'vm-images', 'tests']
  if fs.exists(part / 'meson.build')
    subdir(part)
  endif
endforeach
