using BenchmarkDotNet.Running;
using GumbelDsl.Benchmarks;

BenchmarkRunner.Run<Kernels>(args: args);
