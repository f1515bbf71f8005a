package kernel

func Fastest() Set[float32] { return Portable[float32]() }
