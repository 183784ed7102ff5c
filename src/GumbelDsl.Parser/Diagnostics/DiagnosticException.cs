using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Diagnostics;

/// <summary>Abandons the statement or item at hand.</summary>
internal sealed class DiagnosticException : Exception
{
    public DiagnosticException(Diagnostic diagnostic)
        : base(diagnostic.Message) => Diagnostic = diagnostic;

    public DiagnosticException(Code code, TextSpan? span, string message, string? hint = null)
        : this(new Diagnostic(code, span, message, hint)) { }

    private DiagnosticException(string why)
        : base(why) { }

    /// <summary>Null if there is nothing to report.</summary>
    public Diagnostic? Diagnostic { get; }

    /// <summary>For an item that rests on one which was abandoned before it.</summary>
    public static DiagnosticException Silent() => new("the cause has been dealt with");

    /// <summary>For an item that cannot be known until the study runs.</summary>
    public static DiagnosticException Deferred() => new("this is put off until the study runs");
}
