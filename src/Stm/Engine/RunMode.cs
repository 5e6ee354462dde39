namespace Stm;

/// <summary>What a retry means to the caller, and how the call treats its fiber.</summary>
[Flags]
internal enum RunMode : byte
{
    /// <summary>Block the thread, and run again.</summary>
    Wait = 0,

    /// <summary>Wait without a thread, and run again.</summary>
    Await = 1,

    /// <summary>Give up.</summary>
    Try = 2,

    /// <summary>It is an error: the body runs once, on a <see cref="View"/>.</summary>
    Read = 4,

    /// <summary>Spin for a moment, and give up where the call would have to park for any reason.</summary>
    Brief = 8,

    /// <summary>With any other: an exception thrown to the fiber arrives only in a wait that the body asked for.</summary>
    NoSafePoint = 16,

    /// <summary>With <see cref="Await"/>: a wait that nothing can end is collected, and does not throw. Outside a fiber it keeps no <see cref="AsyncLocal{T}"/>.</summary>
    Quiet = 32,
}
