package platform

func kernelMachine() string { return "" }
