using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>Values at which to try a user's formulas. None is round, where a missing factor could hide.</summary>
internal static class TrialValues
{
    private static readonly double[] Positive = [1.3, 0.7, 2.4, 1.7];
    private static readonly double[] Unit = [0.4, 0.7, 0.2, 0.6];
    private static readonly double[] Real = [0.3, 0.6, -0.4, 1.4];

    /// <summary>
    /// The user's own starting values, if any, then four sets in which each real parameter takes both signs.
    /// </summary>
    public static List<double[]> For(Parameter[] parameters, double[]? start)
    {
        List<double[]> sets = start is null ? [] : [start];
        for (var trial = 0; trial < 4; trial++)
        {
            var values = new double[parameters.Length];
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = Within(parameters[i].Domain, Choices(parameters[i].Domain)[Turn(trial, i)]);
            }

            sets.Add(values);
        }

        return sets;
    }

    /// <summary>The point of a domain that lies a share of the way along it, or a distance from its one end.</summary>
    public static double Within(Bounds domain, double choice) =>
        (double.IsFinite(domain.Lower), double.IsFinite(domain.Upper)) switch
        {
            (true, true) => domain.Lower + (choice * (domain.Upper - domain.Lower)),
            (true, false) => domain.Lower + choice,
            (false, true) => domain.Upper - choice,
            _ => choice,
        };

    private static int Turn(int trial, int position) => (trial < 3 ? trial + position : 1 + (3 * position)) % 4;

    private static double[] Choices(Bounds domain) =>
        (double.IsFinite(domain.Lower), double.IsFinite(domain.Upper)) switch
        {
            (true, true) => Unit,
            (false, false) => Real,
            _ => Positive,
        };
}
