# Each folder adds to these; tools/cli/command.h says how.
tool_sources = []
tool_dependencies = [core]
tool_commands = []
foreach folder : [
  'cli', 'result', 'trace', 'vm', 'sim', 'log', 'settings', 'analysis', 'replay', 'workload',
  'compare', 'report', 'calibrate', 'measure', 'model', 'top', 'inspect', 'check', 'serve',
]
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach

command_names = []
foreach name : tool_commands
  command_names += name + '_command'
endforeach
tool_sources += configure_file(input: 'cli/commands.c.in', output: 'commands.c', configuration: {
  'NAMES': ', '.join(command_names),
  'ADDRESSES': '&' + ', &'.join(command_names),
})

tools_library = static_library('ssdlab-tools', tool_sources, dependencies: tool_dependencies)
tools = declare_dependency(link_with: tools_library, dependencies: tool_dependencies)
ssdlab = executable('ssdlab', 'main.c', dependencies: tools, link_args: whole_program,
  install: true)
subdir('manual')

# The command is build/ssdlab, though Meson puts it in build/tools.
run_command('ln', '-sfn', 'tools/ssdlab', meson.project_build_root() / 'ssdlab', check: true)
