using System.Collections;
using System.Reflection;

namespace Stm.Coyote;

/// <summary>Frees the locks that threads held or wanted when their schedule was stopped.</summary>
/// <remarks>
/// Coyote keeps each lock in a static table until its last user exits, which a stopped thread never does. The entry keeps
/// its whole schedule alive, and fails any later one that takes the same lock. Coyote has no public way to empty the table.
/// </remarks>
internal static class AbandonedLocks
{
    private static readonly IDictionary s_table = typeof(Microsoft.Coyote.Rewriting.Types.Threading.Monitor)
        .GetNestedType("SynchronizedBlock", BindingFlags.NonPublic)?
        .GetField("Cache", BindingFlags.Static | BindingFlags.NonPublic)?
        .GetValue(null) as IDictionary
        ?? throw new InvalidOperationException("Coyote's table of locks was not found. Use the version of Microsoft.Coyote.Test that Stm.Coyote asks for.");

    public static void Free() => s_table.Clear();
}
