namespace GumbelDsl.Estimators.Schemes;

/// <summary>
/// The i-th smallest of the i-th set, for each rank and in each cycle. The rest of a set lie below or above it.
/// </summary>
internal sealed record RankedSets : Scheme
{
    private readonly int size;

    public RankedSets(int size, int cycles)
        : base(Invariant($"ranked_sets(size = {size}, cycles = {cycles})"), Measured(size, cycles), size * cycles) =>
        this.size = size;

    public override bool MayWaitForever => true;

    public override bool IsLifeTest => false;

    protected override bool SeesAll => size == 1;

    protected override bool HasEarlierUnits => size > 1;

    public override void Run(TestUnits units)
    {
        for (var set = 0; set < Units; set++)
        {
            units.Measure((set % size) + 1, size);
        }
    }

    public override void WriteFailure(TestRows rows, int failure) =>
        rows.AddFailure(failure, failure % size, size - 1 - (failure % size));

    public override int[] OrderOf(double[] values) => [.. Enumerable.Range(0, values.Length)];

    private static int Measured(int size, int cycles) =>
        (double)size * size * cycles <= LifeTest.MostFailures
            ? size * cycles
            : throw new InferenceException(
                Invariant($"the sets hold more than {LifeTest.MostFailures:N0} units, which is the limit")
            );
}
