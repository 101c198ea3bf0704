install_data('ssdlab/policy.h', install_dir: 'include/ssdlab')
configure_file(input: 'ssdlab.pc.in', output: 'ssdlab.pc', install_dir: 'share/pkgconfig',
  configuration: {'VERSION': meson.project_version()})
