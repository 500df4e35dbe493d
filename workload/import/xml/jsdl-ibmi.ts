import type { JsdlType } from './jsdl.ts';
import type { XmlElement } from './parse-xml.ts';

// Each parameter of SBMJOB, from the elements that give its library and its name.
const SUBMIT_PARAMETERS = {
  JOB: ['jobName'],
  JOBD: ['jobDescriptionLibrary', 'jobDescription'],
  JOBQ: ['jobQueueLibrary', 'jobQueue'],
  JOBPTY: ['jobPriority'],
  OUTPTY: ['outputPriority'],
  OUTQ: ['outputQueueLibrary', 'outputQueue'],
  PRTDEV: ['printDevice'],
  SYSLIBL: ['systemLibraryList'],
  CURLIB: ['currentLibrary'],
  INLLIBL: ['initialLibraryList'],
};

export const ibmiKeys: JsdlType = (application) => {
  const [submission, user] = [application.find('SBMJOBType'), application.value('userName')];
  const written = application.value('command') ?? '';
  const [, command = '', children = ''] = /^(.*?)( :(?:NO)?CHILDS)?$/is.exec(written) ?? [];
  const replies = application.all('msgReply').flatMap((reply) => {
    const [id, text] = [reply.value('msgId') ?? '*', reply.value('msgCmpDta')?.replace(/^\*|\*$/g, '')];
    const entry = {
      id: id === '*' ? '*ANY' : id.replace(/\*$/, '').padEnd(7, '0'),
      ...(text && { text }),
      reply: reply.value('msgRpy'),
    };
    if (!/^0+$/.test(reply.children.find((child) => child.is('msgMaxReplies'))?.text.trim() ?? '')) return entry;
    reply.dismiss();
    return [];
  });
  return {
    type: 'ibmi',
    with: {
      command: submission ? `SUBMIT: CMD(${command})${parametersIn(submission)}${children}` : written,
      ...(replies.length > 0 && { replies }),
    },
    ...(user && { user }),
  };
};

function parametersIn(submission: XmlElement): string {
  const given = Object.entries(SUBMIT_PARAMETERS).map(([parameter, elements]) => {
    const parts = elements.map((name) => submission.value(name));
    const name = parts.at(-1);
    // A special value, such as *JOBD, takes no library.
    return name === undefined ? '' : ` ${parameter}(${name.startsWith('*') ? name : parts.filter(Boolean).join('/')})`;
  });
  return given.join('');
}
