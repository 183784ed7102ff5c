using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

/// <summary>Numbers the distinct sets of marks as they are met.</summary>
internal sealed class Levels
{
    private readonly Dictionary<StreamKey, int> known = [];

    public int Count => known.Count;

    /// <summary>A sample's rows, parted by their conditions; null if there are more than so many levels.</summary>
    public static List<Sample>? Split(Sample sample, int most)
    {
        var levels = new Levels();
        var parts = new List<Sample>();
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var level = levels.Of(set.Marks(row)[..sample.Layout.Conditions.Length]);
                if (level == most)
                {
                    return null;
                }

                if (level == parts.Count)
                {
                    parts.Add(new(sample.Layout));
                }

                parts[level].Sets[(int)set.Kind].AddRow(set, row, set.Weights[row]);
            }
        }

        return parts;
    }

    public void Clear() => known.Clear();

    public int Of(ReadOnlySpan<double> marks)
    {
        var key = StreamKey.FromSeed(0);
        foreach (var mark in marks)
        {
            // Adding zero makes -0 and 0 one level.
            key = key.With(BitConverter.DoubleToInt64Bits(mark + 0.0));
        }

        return known.TryAdd(key, known.Count) ? known.Count - 1 : known[key];
    }
}
