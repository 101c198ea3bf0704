# Programs for the guest's /usr/local/bin. The workloads may add theirs.
guest_programs = [ssdlab]
if fs.exists('workloads/meson.build')
  subdir('workloads')
endif

guest_init = executable('init', 'init/command.c', 'init/drives.c', 'init/io_scheduler.c',
  'init/main.c',
  'init/port.c', 'init/system.c',
  include_directories: root, dependencies: dependency('threads'), link_args: ['-static', quick_link],
  override_options: ['b_sanitize=none', 'b_coverage=false'], build_by_default: false)

# A sanitized program cannot run in the guest, which lacks the sanitizers' libraries.
if get_option('b_sanitize') == 'none'
  custom_target('overlay', output: 'overlay.stamp', input: [guest_init] + guest_programs,
    command: [files('pack-overlay'), meson.project_build_root() / 'vm', '@INPUT@'],
    capture: true, build_by_default: true, build_always_stale: true)
endif
