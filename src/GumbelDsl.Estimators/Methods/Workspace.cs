using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// One thread's scratch for an analysis: a batch of trials, the procedures, and the work that they share.
/// </summary>
internal sealed class Workspace
{
    private readonly Dictionary<string, object> shared = [];
    private readonly Procedure?[] procedures;
    private readonly string?[] objections;
    private long serial;

    /// <param name="analysis">What to compute.</param>
    /// <param name="isSingleFit">A single fit is worth more digits than one replication of thousands.</param>
    /// <param name="cancellation">Polled by long procedures.</param>
    public Workspace(Analysis analysis, bool isSingleFit, CancellationToken cancellation)
    {
        (Analysis, IsSingleFit, Cancellation) = (analysis, isSingleFit, cancellation);
        Batch = [.. Enumerable.Range(0, isSingleFit ? 1 : Lanes.Width).Select(lane => new Trial(analysis, lane))];
        objections = Array.ConvertAll(analysis.Methods, method => method.Objection(analysis));
        procedures = [.. analysis.Methods.Select((method, i) => objections[i] is null ? method.Bind(this) : null)];
    }

    public Analysis Analysis { get; }

    public bool IsSingleFit { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>
    /// All of a batch's samples are ready before any is analysed, so that chains can run side by side.
    /// </summary>
    public Trial[] Batch { get; }

    public int BatchSize { get; set; } = 1;

    public static Workspace ForFit(Analysis analysis, Sample sample, long seed, CancellationToken cancellation)
    {
        var workspace = new Workspace(analysis, isSingleFit: true, cancellation);
        workspace.Begin(0, StreamKey.FromSeed(seed).With("fit")).Sample = sample;
        return workspace;
    }

    public Trial Begin(int lane, StreamKey key)
    {
        Batch[lane].Begin(key, ++serial);
        return Batch[lane];
    }

    public T Shared<T>(string key, Func<T> create)
        where T : class
    {
        if (!shared.TryGetValue(key, out var value))
        {
            shared[key] = value = create();
        }

        return (T)value;
    }

    public void Apply(int method, Trial trial, Span<Finding> findings, Remarks? remarks = null)
    {
        if ((objections[method] ?? procedures[method]!.Apply(trial, findings)) is { } failure)
        {
            findings.Fill(Finding.Failed(failure));
        }
        else if (remarks is not null)
        {
            procedures[method]!.Explain(trial, findings, remarks);
        }
    }
}
