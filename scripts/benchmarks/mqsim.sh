# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # scripts/benchmark sets $mqsim
# The run of the `sim` row, in MQSim's terms.

# xml_elements NAME=VALUE...
xml_elements() {
    local pair
    for pair in "$@"; do
        echo "<${pair%%=*}>${pair#*=}</${pair%%=*}>"
    done
}

# What ours is not asked to model is off, which also spares MQSim the work: the data cache, the
# map cache, suspension and wear levelling.
mqsim_drive() {
    echo '<?xml version="1.0" encoding="us-ascii"?>'
    echo '<Execution_Parameter_Set><Device_Parameter_Set>'
    xml_elements Seed=1 Enabled_Preconditioning=false HostInterface_Type=NVME \
        Address_Mapping=PAGE_LEVEL Ideal_Mapping_Table=true Overprovisioning_Ratio=0.125 \
        Transaction_Scheduling_Policy=OUT_OF_ORDER GC_Block_Selection_Policy=GREEDY \
        GC_Exec_Threshold=0.01 Preemptible_GC_Enabled=false Use_Copyback_for_GC=false \
        Dynamic_Wearleveling_Enabled=false Static_Wearleveling_Enabled=false \
        Flash_Channel_Count=2 Chip_No_Per_Channel=4 Flash_Channel_Width=1 Channel_Transfer_Rate=1000
    echo '<Flash_Parameter_Set>'
    xml_elements Flash_Technology=SLC CMD_Suspension_Support=NONE \
        Page_Read_Latency_{LSB,CSB,MSB}=40000 Page_Program_Latency_{LSB,CSB,MSB}=200000 \
        Block_Erase_Latency=2000000 Die_No_Per_Chip=1 Plane_No_Per_Die=1 Block_No_Per_Plane=1024 \
        Page_No_Per_Block=64 Page_Capacity=4096 Page_Metadat_Capacity=0
    echo '</Flash_Parameter_Set></Device_Parameter_Set></Execution_Parameter_Set>'
}

# mqsim_workload WRITES
mqsim_workload() {
    echo '<?xml version="1.0" encoding="us-ascii"?>'
    echo '<MQSim_IO_Scenarios><IO_Scenario><IO_Flow_Parameter_Set_Synthetic>'
    xml_elements Priority_Class=HIGH Device_Level_Data_Caching_Mode=TURNED_OFF Channel_IDs=0,1 \
        Chip_IDs=0,1,2,3 Die_IDs=0 Plane_IDs=0 Initial_Occupancy_Percentage=0 \
        Working_Set_Percentage=100 Synthetic_Generator_Type=QUEUE_DEPTH Read_Percentage=0 \
        Address_Distribution=RANDOM_UNIFORM Generated_Aligned_Addresses=true \
        Address_Alignment_Unit=8 Request_Size_Distribution=FIXED Average_Request_Size=8 \
        Variance_Request_Size=0 Seed=1 Average_No_of_Reqs_in_Queue=32 Stop_Time=0 \
        "Total_Requests_To_Generate=$1"
    echo '</IO_Flow_Parameter_Set_Synthetic></IO_Scenario></MQSim_IO_Scenarios>'
}

# mqsim_attribute NAME: of the FTL, in the last run's report.
mqsim_attribute() {
    sed -n "s/.* $1=\"\([0-9.]*\)\".*/\1/p" workload_scenario_1.xml
}

# mqsim_run WRITES: as `timed`, and sets served and wa.
# shellcheck disable=SC2034 # they are for the caller
mqsim_run() {
    mqsim_drive >drive.xml
    mqsim_workload "$1" >workload.xml
    rm -f workload_scenario_1.xml
    timed "$mqsim" -i drive.xml -w workload.xml </dev/null
    [[ -f workload_scenario_1.xml ]] || die "$mqsim wrote no report; is it MQSim?"
    served=$(sed -n 's/.*total requests serviced: *//p' output)
    wa=$(calculate "1 + $(mqsim_attribute Total_GC_Executions) * \
        $(mqsim_attribute Average_Page_Movement_For_GC) / $1")
}
