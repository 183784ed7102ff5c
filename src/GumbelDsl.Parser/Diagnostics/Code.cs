namespace GumbelDsl.Parser.Diagnostics;

/// <summary>
/// Every diagnostic's code, shown as GUM and the number. Numbers are never changed or reused; docs/errors.md explains
/// each.
/// </summary>
internal enum Code
{
    UnexpectedCharacter = 101,
    Unterminated = 102,
    UnexpectedToken = 103,
    Unclosed = 104,
    BadNumber = 105,

    UnknownName = 201,
    AmbiguousGumbel = 202,
    WrongArguments = 203,
    WrongKind = 204,
    UnknownItem = 205,
    MissingItem = 206,
    Duplicate = 207,
    BadValue = 208,
    ImportCycle = 209,

    UnreadableFile = 301,
    BadCell = 302,
    UnknownColumn = 303,
    AmbiguousFile = 304,
    BadData = 305,
    BadScheme = 306,
    OutsideSupport = 307,
    BadCondition = 308,

    BadDistribution = 401,
    NotADistribution = 402,
    BadPrior = 403,
    NoEstimate = 404,
    NoRows = 405,

    ScriptError = 501,
    ScriptThrew = 502,
    ScriptsDisabled = 503,

    OverLimit = 601,
    CannotWrite = 602,
    Incomplete = 603,
    Cluster = 604,
    Internal = 699,

    RowsLeftOut = 701,
    MethodDoesNotApply = 702,
    FitCaveat = 703,
    LossNeedsPositive = 704,
    FewReplications = 705,
    FewResamples = 706,
    TruthAgainstPrior = 707,
    UnusedPriorLine = 708,
    DamagedCheckpoint = 709,
    NoCellMatches = 710,
    DoubtfulFile = 711,
    ScriptFailedInSimulation = 712,
    HiddenFromPrior = 713,
    CorrectedSinceSaved = 714,
    UnclaimedWork = 715,
    PoorMixing = 716,
    NeverFails = 717,
    UnusedMark = 718,
    HashedLines = 719,
    HiddenRows = 720,
    LikelyMissingCode = 721,
    ShortGroups = 722,
    CannotPrint = 723,
    OpenCache = 724,
    WronglySaved = 725,
    MatchedByContents = 726,
    UnusedVariedName = 727,
    EmptyBesideText = 728,
    HiddenParameter = 729,

    SavedByEarlierRelease = 801,
}
