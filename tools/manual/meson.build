manual_generator = executable('ssdlab-manual', 'completion.c', 'main.c', 'man_page.c', 'reference.c',
  dependencies: tools, link_args: quick_link)

custom_target('man-page', output: 'ssdlab.1', command: [manual_generator, 'man'], capture: true,
  install: true, install_dir: get_option('mandir') / 'man1')
custom_target('bash-completion', output: 'ssdlab.bash', command: [manual_generator, 'bash'],
  capture: true, install: true, install_dir: get_option('datadir') / 'bash-completion/completions')
