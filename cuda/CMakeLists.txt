add_library(fsmi_gpu OBJECT absent.cpp)
fsmi_internal_target(fsmi_gpu)
