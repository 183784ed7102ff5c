namespace GumbelDsl.Estimators.Integration;

/// <summary>An integral, with a bound on its error that is estimated and not proved.</summary>
internal readonly record struct Area(double Value, double Error)
{
    public static Area Unknown => new(double.NaN, double.NaN);

    public static Area operator +(Area a, Area b) => new(a.Value + b.Value, a.Error + b.Error);
}
