install_headers('ssdlab/policy.h', subdir: 'ssdlab')

# The file finds the header from its own place, so an installed tree may be moved.
import('pkgconfig').generate(name: 'ssdlab', version: meson.project_version(),
  description: 'The interface between ssdlab and its policies',
  install_dir: get_option('datadir') / 'pkgconfig')
