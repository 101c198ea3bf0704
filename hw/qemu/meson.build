# Read by QEMU's build, not by ours: scripts/build-qemu copies this folder into QEMU's tree.
# The set of devices had another name before QEMU 8.1.
device_set = is_variable('system_ss') ? system_ss : softmmu_ss
device_set.add(files('batch.c', 'device.c', 'dma.c', 'engine.c', 'idle.c', 'port.c', 'worker.c'),
  cc.find_library('dl', required: false),
  declare_dependency(link_args: '-Wl,--wrap=icount_start_warp_timer'))
