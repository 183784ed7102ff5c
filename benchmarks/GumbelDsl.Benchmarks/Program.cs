using BenchmarkDotNet.Running;
using Kernels = GumbelDsl.Benchmarks.Kernels;

BenchmarkRunner.Run<Kernels>(args: args);
