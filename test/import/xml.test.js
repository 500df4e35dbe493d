import { describe, expect, test } from '@jest/globals';
import { jsdl, modelOf, read } from '../support/reading.js';

const tags = (values) =>
  Object.entries(values)
    .map(([name, text]) => `<x:${name}>${typeof text === 'object' ? tags(text) : text}</x:${name}>`)
    .join('');
const LOGIN = { userName: 'anna', password: '{aes}c2VjcmV0' };
const login = { user: 'anna', passwordSecret: 'password.anna' };

describe('JSDL', () => {
  test.each([
    [
      'executable',
      '<x:executable path="/bin/a b" input="in" interactive="false"><x:arguments><x:value>1 &amp; 2</x:value></x:arguments></x:executable>',
      { with: { program: '/bin/a b', args: ['1 & 2'] }, stdin: { file: 'in' } },
    ],
    [
      'executable',
      '<x:executable output="o\'s" error="o\'s"><x:environment><x:variable name="A">&#233;</x:variable></x:environment><x:script><![CDATA[\n#!/bin/bash\na < b\n]]></x:script></x:executable>',
      { run: "#!/bin/bash\nexec >'o'\\''s' 2>&1 || exit\na < b", env: { A: 'é' } },
    ],
    [
      'ibmi',
      tags({
        ibmi: {
          Task: {
            command: 'CALL A :NOCHILDS',
            SBMJOBType: { jobQueue: 'Q', jobQueueLibrary: 'L', outputQueue: '*JOBD', outputQueueLibrary: '*LIBL' },
            msgReply: { msgId: 'CPA*', msgCmpDta: '*tape*', msgRpy: 'G' },
          },
        },
      }),
      {
        type: 'ibmi',
        with: {
          command: 'SUBMIT: CMD(CALL A) JOBQ(L/Q) OUTQ(*JOBD) :NOCHILDS',
          replies: [{ id: 'CPA0000', text: 'tape', reply: 'G' }],
        },
      },
    ],
    [
      'remotecommand',
      tags({ remotecommand: { command: 'ls', serverName: 'h', port: 2222, protocol: 'ssh', credentials: LOGIN } }),
      { type: 'remotecommand', with: { host: 'h', port: 2222, ...login, command: 'ls' } },
    ],
    [
      'filetransfer',
      tags({
        filetransfer: {
          downloadInfo: {
            server: 'h:990',
            localfile: '/a',
            remotefile: '/b/*',
            protocol: 'FTPS',
            remoteCredentials: LOGIN,
            deleteAfterDownload: '',
          },
        },
      }),
      {
        type: 'filetransfer',
        with: {
          protocol: 'ftps',
          host: 'h',
          port: 990,
          ...login,
          direction: 'download',
          local: '/a',
          remote: '/b/*',
          deleteSource: true,
        },
      },
    ],
    [
      'database',
      tags({
        database: {
          sqlActionInfo: {
            dbms: 'postgresql',
            server: 'h',
            database: 'd',
            credentials: LOGIN,
            statements: { dbStatement: 'select 1' },
          },
        },
      }),
      {
        type: 'database',
        with: { engine: 'postgresql', host: 'h', database: 'd', ...login, statements: ['select 1'] },
      },
    ],
    [
      'java',
      `<x:java>${tags({ jarPath: '/lib', className: 'a.B' })}<x:parameter key="k">v</x:parameter></x:java>`,
      { type: 'java', with: { class: 'a.B', classpath: ['/lib/*'], properties: { k: 'v' } } },
    ],
    [
      'restful',
      `<x:restful>${tags({ URI: 'https://h/a', method: 'post', contentType: 'text/csv' })}<x:QueryParametersValue key="q">1</x:QueryParametersValue></x:restful>`,
      {
        type: 'http',
        with: { url: 'https://h/a', method: 'POST', headers: { 'Content-Type': 'text/csv' }, query: { q: '1' } },
      },
    ],
  ])('of type %s becomes a job', (type, body, keys) => {
    expect(modelOf({ 'load.xml': jsdl(type, body) }).streams).toEqual([
      { name: 'LOAD', jobs: [{ name: 'LOAD', ...keys }] },
    ]);
  });

  test('fills in its own variables, and keeps what it does not convert', () => {
    const more =
      '<jsdl:variables><jsdl:stringVariable name="D">/in</jsdl:stringVariable></jsdl:variables>\n<x:colour>red</x:colour>';
    const { workload, kept } = read(
      jsdl('executable', '<x:script>ls ${D} ${HOME}</x:script>', 'name="LIST"').replace('</jsdl:job', `${more}$&`),
    );
    expect(workload.streams[0].jobs).toEqual([
      { name: 'LIST', run: 'ls /in ${HOME}', substitute: true, kept: { 'JSDL colour': 'red' } },
    ]);
    expect(kept).toEqual(['f1:7:1: kept: JSDL colour has no effect']);
  });

  test.each(
    [
      [jsdl('j2ee', ''), /3:3: the job type "j2ee" is not supported/],
      [jsdl('xajob', ''), /the job type "xajob" is not supported/],
      [jsdl('executable', '<x:script>a && b</x:script>'), /4:17: faulty XML: write & as &amp;/],
      [jsdl('executable', '<x:script>a</x:scrip>'), /^f1:4:\d+: faulty XML/],
      ['<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><jobDefinition>&e;</jobDefinition>', /a DOCTYPE is not accepted/],
      ['<jobDefinition>'.repeat(1_000_000), /nested more than 32 deep/],
      ['<project/>', /XML with the root "project" is not supported/],
    ].map(([text, message]) => [message, text]),
  )('is refused with %s', (message, text) => {
    expect(read(text).errors).toEqual([expect.stringMatching(message)]);
  });
});

describe('a workload application', () => {
  const application = (more = '') => `<m:TWSBatchApplicationInstance xmlns:m="urn:m">
    <m:JobDefinition name="$JOB_A$" workstation="$WORKSTATION_W$" folder="$FOLDER_/F$/" logon="u">
      <m:task exec="/bin/a $HOME $PATH$"/><m:recovery action="rerun"/>
    </m:JobDefinition>
    <m:JobStream name="S" workstation="$WORKSTATION_W$" priority="101">${more}
      <m:jobs>
        <m:job name="ONE" defintion="$WORKSTATION_W$#$FOLDER_/F$/$JOB_A$" iskey="true"/>
        <m:job name="TWO" defintion="$WORKSTATION_W$#$FOLDER_/F$/$JOB_A$">
          <m:dependencies><m:predecessor target="ONE"/></m:dependencies>
        </m:job>
      </m:jobs>
    </m:JobStream></m:TWSBatchApplicationInstance>`;
  const reading = (text, mapping) =>
    read({ 'P_Definitions.UTF8.xml': text }, { siblings: mapping && { 'P_Mapping.UTF8.properties': mapping } });
  const MAPPING = '# made\nJOB_A=L\\u00d6HNE\nWORKSTATION_W = LNX1\nFOLDER_/F=/FIN\n';

  test('is filled in from its mapping file', () => {
    const uses = 'LNX1#/FIN/LÖHNE';
    expect(reading(application(), MAPPING).workload).toEqual({
      templates: [{ name: uses, workstation: 'LNX1', user: 'u', run: '/bin/a $HOME $PATH$', recovery: 'rerun' }],
      streams: [
        {
          name: 'S',
          alias: 'LNX1#S',
          workstation: 'LNX1',
          priority: 101,
          jobs: [
            { name: 'ONE', uses, kept: { iskey: 'true' } },
            { name: 'TWO', uses, follows: ['ONE'] },
          ],
        },
      ],
    });
  });

  test.each([
    [/the mapping file P_Mapping.UTF8.properties is not beside this one/, '', undefined],
    [/has no value for "JOB_A"/, '', MAPPING.replace('JOB_A', 'JOB_B')],
    [/:5:\d+: the element "runcycles" is not supported here/, '<m:runcycles/>', MAPPING],
    [/"restrictions\/@at" is not supported/, '<m:restrictions at="0100"/>', MAPPING],
  ])('is refused with %s', (message, more, mapping) => {
    expect(reading(application(more), mapping).errors).toEqual([expect.stringMatching(message)]);
  });
});
