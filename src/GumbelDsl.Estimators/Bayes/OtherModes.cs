namespace GumbelDsl.Estimators.Bayes;

/// <summary>Peaks of a posterior that stand apart from its highest, and matter.</summary>
internal sealed class OtherModes(int size)
{
    public const int Most = 3;

    private readonly double[] offsets = new double[Most * size];
    private readonly double[] standardised = new double[Most * size];

    public int Count { get; private set; }

    /// <summary>The greatest distance of any along any coordinate, in deviations of the highest peak.</summary>
    public double Remoteness { get; private set; }

    /// <summary>From the highest peak to one of the others.</summary>
    public ReadOnlySpan<double> this[int mode] => offsets.AsSpan(mode * size, size);

    public void Clear()
    {
        Count = 0;
        Remoteness = 0;
    }

    public void Offer(ReadOnlySpan<double> offset, ReadOnlySpan<double> deviations)
    {
        double distance = 0;
        for (var i = 0; i < size && Count < Most; i++)
        {
            offsets[(Count * size) + i] = offset[i];
            standardised[(Count * size) + i] = offset[i] / deviations[i];
            distance = Math.Max(distance, Math.Abs(offset[i] / deviations[i]));
        }

        if (distance > 4)
        {
            Count++;
            Remoteness = Math.Max(Remoteness, distance);
        }
    }

    /// <summary>Whether one lies further out along a coordinate than so many deviations, on the same side.</summary>
    public bool LieBeyond(int axis, double deviations)
    {
        for (var mode = 0; mode < Count; mode++)
        {
            var own = standardised[(mode * size) + axis];
            if (Math.Abs(own) > Math.Abs(deviations) && own * deviations >= 0)
            {
                return true;
            }
        }

        return false;
    }
}
