namespace GumbelDsl.Parser.Diagnostics;

internal static class Spelling
{
    public static string? DidYouMean(string given, IEnumerable<string> candidates)
    {
        var allowed = given.Length switch
        {
            <= 2 => 0,
            <= 5 => 1,
            _ => 2,
        };
        var best = candidates
            .Where(name => name != given && Math.Abs(name.Length - given.Length) <= allowed && name.Length < 100)
            .Select(name => (Name: name, Distance: Distance(given.ToLowerInvariant(), name.ToLowerInvariant())))
            .Where(entry => entry.Distance <= allowed)
            .OrderBy(entry => entry.Distance)
            .ThenBy(entry => entry.Name, StringComparer.Ordinal)
            .FirstOrDefault();
        return best.Name is null ? null : $"did you mean '{best.Name}'?";
    }

    /// <summary>A near miss if there is one, and otherwise all the choices.</summary>
    public static string OrChoices(
        string given,
        IReadOnlyCollection<string> candidates,
        string lead = "the choices are"
    ) =>
        DidYouMean(given, candidates)
        ?? (
            candidates.Count == 0
                ? "there are none"
                : $"{lead} {string.Join(", ", candidates.Take(20))}{(candidates.Count > 20 ? ", ..." : "")}"
        );

    public static string Shorten(string text) => text.Length <= 60 ? text : text[..57] + "...";

    public static string Count(double count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    // Edit distance, with a swap of neighbours counted as one edit.
    private static int Distance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1,
                            cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
